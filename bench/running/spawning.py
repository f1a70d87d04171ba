"""Starts one of our functions in a new Python, in the same way on every system.

The client, the supervisor and the worker talk over the three standard streams alone: requests go
to stdin, replies come from stdout, and what a method prints comes from stderr.
"""

import json
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from typing import Any

END_OF_OUTPUT = b"\0maxrwa: end of output\0"  # on stderr, before a run's last reply

_BOOTSTRAP = (
    "import json, sys; sys.path[:], arguments = json.loads(sys.argv[1]); "
    "from {package}.{module} import main; main(*arguments)"
)


def spawn(module: str, arguments: Sequence[object], **options: Any) -> "subprocess.Popen[bytes]":
    """Calls the module's `main`. Neither our Ctrl-C nor a signal to its own group crosses over."""
    code = _BOOTSTRAP.format(package=__package__, module=module)
    setup = json.dumps([list(map(str, sys.path)), arguments])
    return subprocess.Popen(
        [sys.executable, "-P", "-u", "-c", code, setup],
        stdin=subprocess.PIPE,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        **options,
    )


def in_background(work: Callable[[], object]) -> None:
    """Windows cannot wait for several pipes at once, so each gets a thread."""
    threading.Thread(target=work, daemon=True).start()
