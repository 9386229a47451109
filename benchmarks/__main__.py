"""Run the named benchmarks, or all."""

import contextlib
import importlib
import pkgutil
import sys
import tempfile

import benchmarks

available = [
    module.name for module in pkgutil.iter_modules(benchmarks.__path__) if module.name not in ("__main__", "tools")
]
for name in sys.argv[1:] or available:
    print(f"\n== {name}", flush=True)
    module = importlib.import_module(f"benchmarks.{name}")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        module.main()
