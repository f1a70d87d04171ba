"""A process's end in words."""

import signal

_FIRST_WINDOWS_ERROR = 0xC0000000


def how_it_ended(code: int) -> str:
    if code < 0:
        return f"was killed by signal {-code} ({signal.strsignal(-code)})"
    if code >= _FIRST_WINDOWS_ERROR:
        return f"crashed with Windows error 0x{code:X}"
    return f"exited with status {code}"
