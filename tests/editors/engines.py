"""What each character of some texts is, according to each real engine and the files that `pkdsl editor` installs."""

import json
import subprocess
from pathlib import Path
from zipfile import ZipFile

from pygments.lexers import get_lexer_by_name

from tests.editors.reference import HERE
from tests.tools import missing, program

SCOPES = {
    "comment": "comment",
    "string": "quoted",
    "constant.numeric": "number",
    "keyword.operator": "sign",
    "punctuation": "sign",
    "keyword": "keyword",
    "constant.language": "keyword",
    "variable": "name",
    "entity.name": "name",
}
# The standard groups that colour schemes know. An item's name is left plain.
GROUPS = {
    "Comment": "comment",
    "String": "quoted",
    "Number": "number",
    "Operator": "sign",
    "Delimiter": "sign",
    "Keyword": "keyword",
    "Constant": "keyword",
    "Function": "name",
    "pkdName": "name",
}
TOKENS = {
    "Token.Comment": "comment",
    "Token.Literal.String": "quoted",
    "Token.Literal.Number": "number",
    "Token.Operator": "sign",
    "Token.Punctuation": "sign",
    "Token.Keyword": "keyword",
    "Token.Name": "name",
}
GROUPS_OF_BUFFER = r"""
function! Groups()
  let groups = []
  for line in range(1, line('$'))
    let column = 1
    for character in str2list(getline(line))
      call add(groups, synIDattr(synIDtrans(synID(line, column, 1)), 'name'))
      let column += len(nr2char(character))
    endfor
    call add(groups, '')
  endfor
  return groups
endfunction
"""


def node(*arguments, given):
    done = subprocess.run(
        [program("node"), *arguments], input=json.dumps(given), capture_output=True, encoding="utf-8", timeout=60
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def in_vim(editor, script):
    """The value of `result` after the script, in an editor that has to find the installed package by itself."""
    start = "set nocompatible encoding=utf-8 noswapfile\npackloadall\nfiletype plugin on\nsyntax on\n"
    Path("test.vim").write_text(f"{start}{script}\ncall writefile([json_encode(result)], 'result.json')\n", "utf-8")
    command = [program({"neovim": "nvim"}.get(editor, editor)), "-Nu", "NONE", "-i", "NONE", "-es", "-V1"]
    done = subprocess.run(
        [*command, "-S", "test.vim", "-c", "qa!"], stdin=subprocess.DEVNULL, capture_output=True, timeout=60
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")[-2000:]
    return json.loads(Path("result.json").read_bytes())


def highlight(engine, texts, run):
    if engine == "pygments":
        lexer = get_lexer_by_name("pkd")
        found = [[str(kind) for _, kind, piece in lexer.get_tokens_unprocessed(text) for _ in piece] for text in texts]
        return _kinds(found, TOKENS)
    if engine in ("vim", "neovim"):
        assert run("editor", engine).status == 0
        # Each standard group is given a colour, so that links end there.
        script = [GROUPS_OF_BUFFER, "let result = []"]
        script += [f"highlight! link {group} NONE | highlight {group} ctermfg=1" for group in GROUPS]
        for number, text in enumerate(texts):
            Path(f"{number}.pkd").write_text(text, encoding="utf-8")
            script += [f"edit {number}.pkd", "call add(result, Groups())"]
        return _kinds(in_vim(engine, "\n".join(script)), GROUPS)
    if not (HERE / "node_modules").is_dir():
        missing("run `npm install --no-package-lock --prefix tests/editors`")
    assert run("editor", engine, "--to", "out").status == 0
    grammar = Path("out/pkd.tmLanguage")
    if engine == "vscode":
        ZipFile("out/pkdsl.vsix").extractall("out")
        [entry] = json.loads(Path("out/extension/package.json").read_bytes())["contributes"]["grammars"]
        grammar = Path("out/extension", entry["path"])
    return _kinds(node(HERE / "tokenize.js", grammar, given=texts), SCOPES)


def _kinds(found, table):
    def kind(label):
        return next((kind for prefix, kind in table.items() if label.startswith(prefix)), label)

    return [list(map(kind, labels)) for labels in found]
