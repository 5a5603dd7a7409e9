"""Checks the macros under the real rust-analyzer and the real rustfmt.

usage: editor.py RUST_ANALYZER
"""

import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
CALLS = ROOT / "tests/user/src/editor/mod.rs"
CONTRACT = ROOT.parent / "shared/contract/editor.rs"
POSTCARD = "RUST_ANALYZER_USE_POSTCARD"

# What an expansion says of a value, in whatever layout.
STRING = r'b?"(?:[^"\\]|\\.)*"'
CONSTANT = re.compile(rf"(?:records|names)\s*:\s*({STRING})|::\s*emmental\(\s*({STRING})|VALUE\s*:\s*\w+\s*=([^;]*);")


def run(folder: Path, *command: str, check: bool = True, **variables: str) -> str:
    done = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    expect(done.returncode == 0 or not check, f"{' '.join(command)} failed:\n{done.stderr}")
    return done.stdout


def expect(holds: bool, problem: str) -> None:
    if not holds:
        sys.exit(problem)


def each_protocol() -> Iterator[str]:
    """Sets the environment for each protocol in which rust-analyzer can talk to macros."""
    for protocol, variables in [("JSON", {}), ("postcard", {POSTCARD: "1"})]:
        os.environ.pop(POSTCARD, None)
        os.environ.update(variables)
        print(f"in the {protocol} protocol:", end=" ", flush=True)
        yield protocol


class Analyzer:
    """rust-analyzer with its default settings, as an editor talks to it."""

    def __init__(self, binary: str, folder: Path) -> None:
        self.process = subprocess.Popen([binary], stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=folder)
        self.numbers = itertools.count()
        capabilities = {
            "experimental": {"serverStatusNotification": True},
            "textDocument": {"completion": {"completionItem": {"snippetSupport": True}}},
        }
        self.ask("initialize", {"rootUri": folder.as_uri(), "capabilities": capabilities})
        self.send({"method": "initialized", "params": {}})
        while not self.receive().get("params", {}).get("quiescent"):
            pass

    def send(self, message: dict[str, Any]) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0"} | message).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> dict[str, Any]:
        assert self.process.stdout
        length = int(self.process.stdout.readline().split(b":")[1])
        self.process.stdout.readline()
        message: dict[str, Any] = json.loads(self.process.stdout.read(length))
        return message

    def ask(self, method: str, params: Any) -> Any:
        number = next(self.numbers)
        self.send({"id": number, "method": method, "params": params})
        while "method" in (message := self.receive()) or message["id"] != number:
            pass
        content_modified = -32801
        if message.get("error", {}).get("code") == content_modified:
            return self.ask(method, params)
        return message["result"]

    def ask_at(self, method: str, file: Path, line: int, column: int) -> Any:
        position = {"line": line, "character": column}
        return self.ask(method, {"textDocument": {"uri": file.as_uri()}, "position": position})

    def close(self) -> None:
        self.ask("shutdown", None)
        self.send({"method": "exit"})
        self.process.wait()


def constants(expansion: str) -> list[str]:
    return [records or program or "".join(value.split()) for records, program, value in CONSTANT.findall(expansion)]


def check_expansions(binary: str) -> None:
    expand = ["cargo", "rustc", "--quiet", "-p", "user", "--lib", "--profile", "test", "--", "-Zunpretty=expanded"]
    by_compiler = run(ROOT, *expand, RUSTC_BOOTSTRAP="user").split("mod editor")[1].split("\nuse metacircular")[0]
    expected, calls = constants(by_compiler), 0
    analyzer = Analyzer(binary, ROOT)
    for call in re.finditer(r"^ +check\(\s*(?:\w+::)?(\w+)!.*", CALLS.read_text(), re.M):
        *lines_above, start_of_line = call.string[: call.start(1)].split("\n")
        answer = analyzer.ask_at("rust-analyzer/expandMacro", CALLS, len(lines_above), len(start_of_line))
        found = constants(answer["expansion"])
        expect(bool(found) and found == expected[: len(found)], f"{call[0]}\nexpands to {answer['expansion']}")
        expected, calls = expected[len(found) :], calls + 1
    expect(calls > 0 and not expected, "the compiler expanded calls that rust-analyzer was not asked about")
    print(f"{calls} calls expand as they do in the compiler")

    number, line = next(it for it in enumerate(CALLS.read_text().splitlines()) if it[1].startswith("    let "))
    items = analyzer.ask_at("textDocument/completion", CALLS, number, len(line))["items"]
    inserted = {item["filterText"].rstrip("!"): item["textEdit"]["newText"] for item in items}
    of_languages = [name + purpose for name in ["yolk", "lisp", "bruijn"] for purpose in ["", "_eval", "_fn"]]
    for name in ["sexp", "mexpr", "bruijn_quote", "lambda", "blc", *of_languages]:
        expect(inserted[name].startswith(name + "! {"), f"completion inserts {inserted[name]}")
    analyzer.close()


def new_crate(folder: Path) -> None:
    (folder / "src/bin").mkdir(parents=True)
    dependencies = f'[dependencies]\nmetacircular = {{ path = "{ROOT}" }}\ninsta = "1"\n'
    (folder / "Cargo.toml").write_text('[package]\nname = "outside"\nedition = "2024"\n' + dependencies)
    shutil.copy(ROOT / "Cargo.lock", folder)


def errors(binary: str, folder: Path) -> list[str]:
    return re.findall(r"at crate .*: Error .*", run(folder, binary, "diagnostics", ".", check=False))


def check_diagnostics(binary: str, folder: Path) -> None:
    """The examples, the manual's code and the calls above, beside one call that really is wrong."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    # The pages import these.
    shutil.copytree(ROOT / "examples", folder / "src/bin/examples", ignore=shutil.ignore_patterns("*.rs"))
    shutil.copytree(ROOT / "docs/tally", folder / "src/bin/tally")
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        for number, code in enumerate(re.findall(r"^```rust\n(.*?)^```", page.read_text(), re.S | re.M)):
            (folder / f"src/bin/{page.stem.replace('-', '_')}{number}.rs").write_text(f"fn main() {{\n{code}}}\n")
    shutil.copytree(CALLS.parent, folder / "tests/calls")
    shutil.copy(CALLS.parent.parent / "whose.yolk", folder / "tests")
    (folder / "tests/calls/mod.rs").rename(folder / "tests/calls/main.rs")
    shutil.copy(ROOT / "tests/user/build.rs", folder)
    with (folder / "Cargo.toml").open("a") as manifest:
        manifest.writelines(f'{name} = {{ path = "{ROOT}/tests/user/{name}" }}\n' for name in ["generator", "wrapper"])
        manifest.write(
            f'[build-dependencies]\nquote = "1"\nmetacircular = {{ path = "{ROOT}", features = ["quote"] }}\n'
        )
    if CONTRACT.exists():
        # Two different files of one name make each call ambiguous.
        for place, program in [("src/main.rs", "(tail arg)"), ("src/bin/editor.rs", "(tail arg) ; again")]:
            (folder / place).write_text(CONTRACT.read_text())
            (folder / place).with_name("rest.yolk").write_text(program)
        shutil.copy(CONTRACT.with_name("functions.rs"), folder / "src/bin")
        for name in ["esolang.rs", "brainfuck.lisp", "templates.rs"]:
            shutil.copy(CONTRACT.with_name(name), folder / "src/bin")
    (folder / "src/bin/mistake.rs").write_text("fn main() { let _ = metacircular::sexp! { null ? }; }\n")
    for _ in each_protocol():
        found = errors(binary, folder)
        expect(
            {"mistake.rs" in error for error in found} == {True},
            "expected errors in mistake.rs alone:\n" + "\n".join(found),
        )
        print("rust-analyzer reports the one real error, and no other")


def lines_with(level: str, folder: Path, about: str = "") -> set[int]:
    """The lines of main.rs, from 0, whose calls get a message of this level with `about` in it."""
    lines: set[int] = set()
    records = run(folder, "cargo", "check", "-q", "--message-format=json", check=False)
    for record in map(json.loads, records.splitlines()):
        if record.get("message", {}).get("level") == level and about in record["message"]["message"]:
            for span in record["message"]["spans"]:
                lines |= {span["line_start"] - 1} if span["file_name"] == "src/main.rs" else set()
    return lines


def check_rustfmt(folder: Path) -> None:
    """A call gets a warning about formatting if and only if formatting changes its value."""
    operators = ["-", ".", "..", "*", "<=", "&&", "::", "/", "=", ",", "|", "%"]
    lists = [f"a{left}{operator}{right}b" for operator in operators for left in ["", " "] for right in ["", " "]]
    lists += [f"{prefix}{space}a" for prefix in "-*!&" for space in ["", " "]]
    lists += ["a?", "a ?", "a? - b", "a - -1", "a -1", "a*-b", "a b-c"]
    lists += ["(a)", "((a))", "()", "(a, b)", "f((a))", "f (a-b)"]
    calls = [
        f"{name}{brackets[0]}({items}){brackets[1]}"
        for items in lists
        for name, brackets in [("sexp!", "()"), ("lisp!", "[]"), ("sexp! ", "{}")]
    ]

    calls += ['sexp!("(#a)" , a=1-1)', 'sexp!(concat!("a" ,-1))']

    def write(calls: list[str]) -> None:
        lines = "".join(f'    println!("{{}}", metacircular::{call});\n' for call in calls)
        (folder / "src/main.rs").write_text(f"#![deny(warnings)] fn main() {{\n{lines}}}\n")

    write(calls)
    wrong = lines_with("error", folder)
    calls = [call for number, call in enumerate(calls, 1) if number not in wrong]
    write(calls)
    warned = lines_with("warning", folder, "cargo fmt")
    before = run(folder, "cargo", "run", "-q").splitlines()
    run(folder, "cargo", "fmt")
    expect(not lines_with("warning", folder, "cargo fmt"), "a call that has been formatted still gets a warning")
    after = run(folder, "cargo", "run", "-q").splitlines()
    changed = {number for number, (old, new) in enumerate(zip(before, after, strict=True), 1) if old != new}
    expect(len(changed) > 0, "rustfmt changed nothing")
    expect(changed == warned, "warnings and changes differ on: " + ", ".join(calls[n - 1] for n in changed ^ warned))
    print(f"of {len(calls)} calls, the {len(changed)} that rustfmt changes get a warning")


def main() -> None:
    binary = sys.argv[1]
    for _ in each_protocol():
        check_expansions(binary)
    os.environ["CARGO_TARGET_DIR"] = str(ROOT / "target/outside")
    with tempfile.TemporaryDirectory() as analyzed, tempfile.TemporaryDirectory() as formatted:
        new_crate(Path(analyzed))
        check_diagnostics(binary, Path(analyzed))
        new_crate(Path(formatted))
        check_rustfmt(Path(formatted))


if __name__ == "__main__":
    main()
