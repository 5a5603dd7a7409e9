"""Runs an Emmental file with `mci`, and prints the final state as the reference implementation words it."""

import json
import subprocess
import sys

CONTROLS: list[str] = (
    "NUL SOH STX ETX EOT ENQ ACK a b t n v f r SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US"
).split()


def shown(byte: int) -> str:
    """A byte inside a Haskell string."""
    if byte < len(CONTROLS):
        return "\\" + CONTROLS[byte]
    if byte >= 127:
        return "\\DEL" if byte == 127 else f"\\{byte}"
    return "\\" + chr(byte) if chr(byte) in '"\\' else chr(byte)


def main() -> int:
    run = subprocess.run(["mci", "run", "--lang", "emmental", "--state", sys.argv[1]], stdout=subprocess.PIPE)
    if run.returncode == 0:
        output, _, state = run.stdout.rpartition(b"stack: ")
        stack, queue = (json.loads(line.removeprefix(b"queue: ")) for line in state.splitlines()[:2])
        top_first, newest_first = ("".join(map(shown, reversed(part))) for part in (stack, queue))
        sys.stdout.buffer.write(output + f'State {{stack = "{top_first}", queue = "{newest_first}"}}\n'.encode())
    return run.returncode


if __name__ == "__main__":
    sys.exit(main())
