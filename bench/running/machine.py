"""What a report says about the hardware."""

import os
import platform
import re
from contextlib import suppress
from pathlib import Path
from typing import Any


def describe_machine() -> dict[str, Any]:
    processor = platform.machine()
    with suppress(OSError):
        if named := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = named[1]
    return {"processor": processor, "cores": os.cpu_count(), "system": platform.system()}
