"""The script that a worker process starts in. Its arguments are the package's name, and then the whole import path."""

import sys


def main(package: str, *folders: str) -> None:
    sys.path[:] = folders
    import importlib.util
    import os
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is home's to report
    # The pipes move aside, so that no library reads them or prints into them.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    try:
        root = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
        spec = importlib.util.spec_from_file_location(package, os.path.join(root, "__init__.py"))
        if spec is None:
            raise ImportError(root)
        sys.modules[package] = importlib.util.module_from_spec(spec)
        importlib.import_module(f"{package}.engine.run.worker").serve(incoming, outgoing)
    except BrokenPipeError:
        pass
    except ImportError as error:
        os.write(outgoing.fileno(), f"Highwall worker: {error}\n".encode())
    except Exception:
        import traceback

        traceback.print_exc()
    os._exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
