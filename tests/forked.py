"""Python programs forked from one that has imported netmig, which spares each a second."""

import multiprocessing
import os
import runpy
import signal
import sys

IMPORTED = [
    *("pytest", "duckdb_sqlalchemy", "netmig.api", "netmig.cli", "netmig.present.summary"),
    *("netmig.running.stages", "netmig.ingest.reader", "netmig.estimate.plan.planning"),
    *("netmig.estimate.workspace", "netmig.warehouse.models"),
]
CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(IMPORTED)


class Forked:
    """What the tests use of `subprocess.Popen`, for `python WORDS...`."""

    def __init__(self, words, folder, environment, log, prepare):
        heard, told = CONTEXT.Pipe(duplex=False)
        with heard, told:
            given = (words, folder, environment, log, prepare, heard)
            self._process = CONTEXT.Process(target=_run, args=given)
            self._process.start()
            self.stdin = os.fdopen(os.dup(told.fileno()), "wb", buffering=0)
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, seconds):
        self._process.join(seconds)
        assert self._process.exitcode is not None, "gave up waiting for a process"
        return self._process.exitcode


def _run(words, folder, environment, log, prepare, heard):
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    output = os.open(log, os.O_WRONLY | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(output, stream)
    sys.stdin = os.fdopen(os.dup(heard.fileno()))
    # A suite that is run in the background inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if prepare:
        prepare()
    sys.argv = words[1:] if words[0] in ("-c", "-m") else words
    if words[0] == "-c":
        exec(words[1], {})
    elif words[0] == "-m":
        runpy.run_module(words[1], run_name="__main__")
    else:
        runpy.run_path(words[0], run_name="__main__")
