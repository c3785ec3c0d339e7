"""Run a command in this console, and press Ctrl-C when standard input closes."""

import ctypes
import os
import signal
import subprocess
import sys
import threading


def press():
    os.read(0, 1)
    os.kill(0, signal.CTRL_C_EVENT)


if __name__ == "__main__":
    # A parent that ignores Ctrl-C hands that down, so it is turned on again.
    ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
    signal.signal(signal.SIGINT, lambda *_: None)
    command = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)
    threading.Thread(target=press, daemon=True).start()
    sys.exit(command.wait())
