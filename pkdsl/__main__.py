"""`python -m pkdsl`."""

from pkdsl.cli import main

if __name__ == "__main__":
    main()
