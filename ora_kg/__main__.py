"""Starts the command line."""

import gc
import os
import signal


def collect_garbage_rarely() -> None:
    """A run makes millions of objects that live to its end, and searching them is not linear."""
    gc.set_threshold(200_000, 20, 50)


def run() -> None:
    # Python would hold Ctrl-C back until a long query returns, and then print a traceback.
    # output/files.py takes the signal over while it has files to clear away.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    collect_garbage_rarely()
    # We multiply no matrices, and numpy loads faster if it starts no threads for that.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    from ora_kg.cli import main

    # Freeing a large graph takes a tenth as long as making it. So each assessment is put into a
    # list that holds itself, and that the last collection of garbage does not look at.
    kept: list[object] = []
    kept.append(kept)
    try:
        main(prog_name="ora-kg", obj=kept)
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
