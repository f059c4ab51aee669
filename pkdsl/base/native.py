"""Ahead-of-time compilation of kernels: numba makes object code once, and llvmlite loads it.

A kernel takes integers, floats, flat arrays and named tuples of those, and returns an integer. Compiled, an array is a
bare pointer, so a kernel only indexes it: no `len`, slices or negative positions. It also runs as plain Python.

numba runs in a process of its own. It can then be stopped, and cannot crash or exhaust this one.
"""

import ctypes
import hashlib
import os
import struct
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import Lock
from types import FunctionType
from typing import Annotated, Any, TypeVar, cast, get_type_hints

from pkdsl.base.job import current_job, usable_cores

Int64s = Annotated[Any, "int64"]
Float64s = Annotated[Any, "float64"]
Kernel = TypeVar("Kernel", bound=Callable[..., int])

_ENTRY = "pkdsl_kernel"
_OWN_FOLDER = Path(__file__).parents[1] / "compiled"
_POLL_SECONDS = 0.02
_DIGEST_BYTES = 32
# The C library's, which every process has.
_SYSTEM_FUNCTIONS = {"exp", "log", "pow", "sqrt", "memcpy", "memmove", "memset"}

# Every kernel, so that an install can compile them all.
KERNELS = {
    "pkdsl.engine.search.branch_and_cut.tree": "search",
    "pkdsl.engine.search.branch_and_cut.cuts": "separate",
    "pkdsl.engine.search.clique": "search_cliques",
    "pkdsl.engine.search.set_packing.kernel": "search",
    "pkdsl.engine.heuristics.annealing_kernel": "run_moves",
    "pkdsl.clearing.equilibrium.walk_kernel": "walk",
    "pkdsl.ascending.kernel": "play",
}

_loaded: dict[Callable[..., int], Callable[..., int] | None] = {}
_turns: dict[Callable[..., int], Lock] = {}
_compiling: set[Callable[..., int]] = set()
_compilers: dict[Callable[..., int], Any] = {}


def trailing_zeros(word: int) -> int:
    """For kernels, where it is one instruction."""
    return (word & -word).bit_length() - 1


def compiled(kernel: Kernel) -> Kernel | None:
    """The kernel in machine code, which runs without the interpreter's lock. None if this machine cannot make it."""
    if kernel not in _loaded:
        turn = _turns.setdefault(kernel, Lock())
        while not turn.acquire(timeout=_POLL_SECONDS):
            current_job().checkpoint()
        try:
            if kernel not in _loaded:
                _loaded[kernel] = _load(kernel)
        finally:
            turn.release()
    return cast(Kernel | None, _loaded[kernel])


def is_compiling() -> bool:
    """Whether any thread is waiting for the compiler."""
    return bool(_compiling)


def compile_all() -> bool:
    """Whether every kernel is now in machine code. Several are compiled at once."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(usable_cores()) as threads:
        return all(list(threads.map(compiled, _kernels())))


def code_files() -> list[Path]:
    """The files that hold the kernels' code, for those that have any."""
    return [found[0] for kernel in _kernels() if (found := _cached(kernel))]


def _kernels() -> list[Callable[..., int]]:
    return [getattr(import_module(module), name) for module, name in KERNELS.items()]


def _load(kernel: Callable[..., int]) -> Callable[..., int] | None:
    try:
        import llvmlite.binding as llvm
    except (ImportError, OSError):  # its library is large, and memory may be short
        return None
    code = found[1] if (found := _cached(kernel)) else _compiled_apart(kernel)
    if code is None:
        return None
    if sys.platform == "win32":
        import numba  # noqa: F401  (it tells LLVM where the compiler's support routines are)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    entry = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_char_p)(engine.get_function_address(_ENTRY))
    engine.detach()  # never freed: another thread may be inside the code when the process ends
    kinds = list(_leaf_kinds(_parameter_kinds(kernel)))
    layout = struct.Struct("".join("d" if kind is float else "q" for kind in kinds))

    def call(*arguments: Any) -> int:
        return int(entry(layout.pack(*map(_word, kinds, _leaves(arguments)))))

    return call


def _word(kind: Any, value: Any) -> int | float:
    if kind is int or kind is float:  # `in` would call the slow equality of annotated types
        return cast(int, value)
    if value.dtype != kind.__metadata__[0] or not value.flags.c_contiguous:
        raise TypeError(f"a kernel needs a contiguous array of {kind.__metadata__[0]}, not of {value.dtype}")
    return int(value.ctypes.data)


def _leaves(values: tuple[Any, ...]) -> Iterator[Any]:
    for value in values:
        yield from _leaves(value) if isinstance(value, tuple) else (value,)


def _parameter_kinds(owner: Any) -> list[Any]:
    return [kind for name, kind in get_type_hints(owner, include_extras=True).items() if name != "return"]


def _leaf_kinds(kinds: list[Any]) -> Iterator[Any]:
    for kind in kinds:
        yield from _leaf_kinds(_parameter_kinds(kind)) if hasattr(kind, "_fields") else (kind,)


def _target_machine() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(*_processor(), opt=3, codemodel="jitdefault", jit=True)


def _processor() -> tuple[str, str]:
    import llvmlite.binding as llvm

    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return "generic", ""


def _functions(kernel: Callable[..., int]) -> list[FunctionType]:
    """The kernel and all that it calls."""
    found = [cast(FunctionType, kernel)]
    for function in found:
        called = map(function.__globals__.get, function.__code__.co_names)
        found += [
            other for other in called if isinstance(other, FunctionType) and other not in (*found, trailing_zeros)
        ]
    return found


def _cache_files(kernel: Callable[..., int]) -> list[Path]:
    """Where its code may be kept. The name changes with the source and with the processor."""
    digest = hashlib.sha256(repr((sys.platform, _processor())).encode())
    for source in sorted({__file__, *(function.__globals__["__file__"] for function in _functions(kernel))}):
        digest.update(Path(source).read_bytes())
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folders = [Path(chosen, "pkdsl")]
    else:
        folders = [_OWN_FOLDER]
        with suppress(RuntimeError):  # no home folder
            folders.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "pkdsl"))
    return [folder / f"{kernel.__name__}-{digest.hexdigest()[:24]}.o" for folder in folders]


def _intact(content: bytes) -> bytes | None:
    code = content[_DIGEST_BYTES:]
    return code if hashlib.sha256(code).digest() == content[:_DIGEST_BYTES] else None


def _cached(kernel: Callable[..., int]) -> tuple[Path, bytes] | None:
    """The code that came with the install counts, wherever the cache is."""
    paths = _cache_files(kernel)
    return _first_intact([*paths, _OWN_FOLDER / paths[0].name])


def _first_intact(paths: list[Path]) -> tuple[Path, bytes] | None:
    for path in paths:
        with suppress(OSError):
            if code := _intact(path.read_bytes()):
                return path, code
    return None


def _compiled_apart(kernel: Callable[..., int]) -> bytes | None:
    import subprocess

    script = "import sys; sys.path[:] = sys.argv[3:]; import pkdsl.base.native; pkdsl.base.native.main(*sys.argv[1:3])"
    command = [sys.executable, "-c", script, kernel.__module__, kernel.__name__, *sys.path]
    # After a stop the child is left to fill the cache, or short time limits would never see compiled code.
    # The next call waits for the same child.
    if (child := _compilers.get(kernel)) is None:
        try:
            child = _compilers[kernel] = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        except OSError:
            return None
    _compiling.add(kernel)
    try:
        while True:
            with suppress(subprocess.TimeoutExpired):
                content = child.communicate(timeout=_POLL_SECONDS)[0]
                del _compilers[kernel]
                return _intact(content)
            current_job().checkpoint()
    finally:
        _compiling.discard(kernel)


def main(module: str, name: str) -> None:
    """Compile a kernel, keep it in the first folder that can be written, and send it to standard output."""
    kernel = getattr(import_module(module), name)
    with Path(kernel.__globals__["__file__"]).open("rb") as source:
        # Processes take turns, so that many short runs do not each compile the same kernel.
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(source, fcntl.LOCK_EX)
        code = found[1] if (found := _first_intact(_cache_files(kernel))) else object_code(kernel)
        content = hashlib.sha256(code).digest() + code
        if not found:
            _keep(kernel, content)
    sys.stdout.buffer.write(content)


def _keep(kernel: Callable[..., int], content: bytes) -> None:
    for path in _cache_files(kernel):
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_bytes(content)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
            break


def object_code(kernel: Callable[..., int]) -> bytes:
    """One C function, which takes the address of the kernel's arguments, 8 bytes each."""
    import llvmlite.binding as llvm
    import numba
    from numba.extending import intrinsic, overload, register_jitable

    def numba_type(kind: Any) -> Any:
        if hasattr(kind, "_fields"):
            return numba.types.BaseTuple.from_types([numba_type(field) for field in _parameter_kinds(kind)], kind)
        if kind in (int, float):
            return numba.int64 if kind is int else numba.float64
        return numba.types.CPointer(getattr(numba, kind.__metadata__[0]))

    def count_zeros(context: Any, builder: Any, signature: Any, words: Any) -> Any:
        return builder.cttz(words[0], context.get_constant(numba.boolean, False))

    instruction = intrinsic(lambda typing, word: (numba.int64(numba.int64), count_zeros))
    overload(trailing_zeros, strict=False)(lambda word: lambda word: instruction(word))
    for function in _functions(kernel):
        register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function)
    arguments = numba.types.Tuple([numba_type(kind) for kind in _parameter_kinds(kernel)])
    entry = numba.cfunc(numba.int64(numba.types.CPointer(arguments)), error_model="numpy")(lambda at: kernel(*at[0]))
    module = llvm.parse_assembly(entry.inspect_llvm())
    module.get_function(entry.native_name).name = _ENTRY
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != _ENTRY:
            symbol.linkage = "internal"
    machine = _target_machine()
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = True
    passes = llvm.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    # LLVM ends the process on loading a name that it cannot find.
    needed = {symbol.name for symbol in (*module.functions, *module.global_variables) if symbol.is_declaration}
    if missing := [name for name in needed - _SYSTEM_FUNCTIONS if not name.startswith("llvm.")]:
        raise TypeError(f"{kernel.__name__} needs Python or numba's runtime: {', '.join(sorted(missing))}")
    return bytes(machine.emit_object(module))
