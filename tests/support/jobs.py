"""Work for worker processes, which must be able to import it."""

import os
import threading

from annotator.model.errors import CoughmarkError


def die(item, progress):
    os._exit(9)


def halve(number, progress):
    if number % 2:
        raise CoughmarkError(f"{number} is odd")
    return number // 2, os.getpid()


def never_end(item, progress):
    progress(0.5, "")
    threading.Event().wait()
