"""The `chirpdft` command."""

import gc
import os


def main() -> None:
    # BLAS would start threads that spin on the cores which the transforms need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports make many objects, and no garbage
    from chirpdft.cli.boundary import run

    run()


if __name__ == "__main__":
    main()
