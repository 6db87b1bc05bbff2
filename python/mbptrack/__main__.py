"""The mbptrack command."""

import os
import subprocess
import sys

from ._bridge import PRODUCT, MbptrackError, find_node


def main() -> int:
    try:
        command = [find_node(), str(PRODUCT / "bin" / "run.js"), *sys.argv[1:]]
    except MbptrackError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    if os.name == "posix":
        os.execv(command[0], command)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main())
