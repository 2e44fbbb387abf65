"""Runs the Rust test programs that have changed since they last passed.

It reads the JSON messages of ``cargo test --no-run`` from standard input.
"""

import json
import subprocess
import sys
from pathlib import Path


def main() -> int:
    messages = [json.loads(line) for line in sys.stdin]
    if not (messages and messages[-1].get("success")):
        return 1
    built = [message for message in messages if message.get("executable")]
    # An integration test runs the package's command, and so changes with it.
    commands = [Path(message["executable"]) for message in built if not message["profile"]["test"]]
    for message in (message for message in built if message["profile"]["test"]):
        program = Path(message["executable"])
        inputs = [program, *(commands if message["target"]["kind"] == ["test"] else [])]
        version = " ".join(str(path.stat().st_mtime_ns) for path in inputs)
        stamp = program.with_suffix(".passed")
        if stamp.exists() and stamp.read_text() == version:
            continue
        print(f"== {message['target']['name']}", flush=True)
        folder = Path(message["manifest_path"]).parent
        if subprocess.run([program, "--quiet", "--skip", "slow::"], cwd=folder).returncode:
            return 1
        stamp.write_text(version)
    return 0


if __name__ == "__main__":
    sys.exit(main())
