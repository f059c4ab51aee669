"""Hatch's build hook: compile the kernels during an install, so that the first solve does not wait for them."""

import subprocess
import sys
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_SCRIPT = """
import sys
sys.path.insert(0, sys.argv[1])
from pkdsl.base import native
complete = native.compile_all()
for path in native.code_files():
    print(path)
sys.exit(not complete)
"""
_MOST_SECONDS = 600


class CompileKernels(BuildHookInterface):
    """The code goes into the usual cache, where an editable install finds it. A wheel takes a copy."""

    def initialize(self, version, build_data):
        command = [sys.executable, "-B", "-X", "utf8", "-c", _SCRIPT, self.root]
        try:
            done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=_MOST_SECONDS)
        except (OSError, ValueError, subprocess.SubprocessError) as error:
            self.app.display_warning(f"The kernels will be compiled on first use: {error}")
            return
        if done.returncode:
            self.app.display_warning(f"Some kernels will be compiled on first use.\n{done.stderr}")
        if version != "editable":
            for path in filter(Path.is_file, map(Path, done.stdout.splitlines())):
                build_data["force_include"][str(path)] = f"pkdsl/compiled/{path.name}"
