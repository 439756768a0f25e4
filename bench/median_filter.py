"""Time a 3x3 median filter on an image: sortcert's C and Python, std::nth_element, and SciPy.

The contestants take turns in one process, each figure is a median of CPU times, and all must give the same image.
"""

import ctypes
import runpy
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import click
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from timing import SORTCERT, processor, timed

from sortcert import Network

Image = NDArray[np.uint8 | np.float32]
Filter = Callable[[Image], Image]

TYPES = {"u8": (np.uint8, "uint8_t"), "f32": (np.float32, "float")}
FLAGS = ("-O3",)  # no -march, as most packages are built

# One loop for both, which differ only in how they take the median of a window.
HARNESS = """
#include <algorithm>
#include <cstdint>
#include "median9.h"

template <typename Median>
static void filter(const Pixel *__restrict in, Pixel *__restrict out, long side, Median median) {
    for (long y = 0; y < side - 2; y++) {
        const Pixel *a = in + y * side, *b = a + side, *c = b + side;
        for (long x = 0; x < side - 2; x++) {
            Pixel v[9] = {a[x], a[x + 1], a[x + 2], b[x], b[x + 1], b[x + 2], c[x], c[x + 1], c[x + 2]};
            out[y * (side - 2) + x] = median(v);
        }
    }
}

extern "C" void by_network(const Pixel *in, Pixel *out, long side) {
    filter(in, out, side, [](Pixel *v) { return median9(v); });
}

extern "C" void by_nth_element(const Pixel *in, Pixel *out, long side) {
    filter(in, out, side, [](Pixel *v) { std::nth_element(v, v + 4, v + 9); return v[4]; });
}
"""


def noisy_waves(side: int) -> NDArray[np.float64]:
    """Smooth shapes with a sensor's noise, and one pixel in twenty stuck at black or white."""
    choose = np.random.default_rng(9)
    y, x = np.mgrid[:side, :side]
    image = 128 + 90 * np.sin(x / 70) * np.cos(y / 110) + choose.normal(0, 8, x.shape)
    return np.where(choose.random(x.shape) < 0.05, 255 * choose.integers(0, 2, x.shape), image).clip(0, 255)


def compiled_filters(network: Network, element: str, folder: Path) -> dict[str, Filter]:
    network.save(folder / "median9.h", type=element)
    (folder / "filter.cpp").write_text(HARNESS)
    library = folder / f"{element}.so"
    timed(["c++", *FLAGS, "-shared", "-fPIC", f"-DPixel={TYPES[element][1]}", folder / "filter.cpp", "-o", library])

    def calling(name: str) -> Filter:
        function = ctypes.CDLL(str(library))[name]
        function.argtypes, function.restype = (ctypes.c_void_p, ctypes.c_void_p, ctypes.c_long), None

        def run(image: Image) -> Image:
            out = np.empty_like(image[2:, 2:])
            function(image.ctypes.data, out.ctypes.data, len(image))
            return out

        return run

    return {"exported C": calling("by_network"), "`std::nth_element`": calling("by_nth_element")}


def python_filter(network: Network, folder: Path) -> Filter:
    network.save(folder / "median9.py")
    median9 = runpy.run_path(str(folder / "median9.py"))["median9"]

    def run(image: Image) -> Image:
        shape = image[2:, 2:].shape
        return median9(sliding_window_view(image, shape).reshape(9, *shape), axis=0)

    return run


def scipy_filter() -> dict[str, Filter]:
    try:
        from scipy import ndimage  # pyright: ignore[reportMissingImports]
    except ImportError:
        click.echo("SciPy is missing, and is left out. `make bench-median` installs it.", err=True)
        return {}
    return {"`scipy.ndimage.median_filter`": lambda image: ndimage.median_filter(image, 3)[1:-1, 1:-1]}


def race(filters: dict[str, Filter], image: Image, repeat: int) -> dict[str, float]:
    """The nanoseconds for each pixel."""
    wanted = np.median(sliding_window_view(image, (3, 3)), axis=(2, 3))
    times: dict[str, list[float]] = {name: [] for name in filters}
    for _ in range(repeat):
        for name, run in filters.items():
            started = time.thread_time_ns()
            result = run(image)
            times[name].append((time.thread_time_ns() - started) / wanted.size)
            if not np.array_equal(result, wanted):
                raise click.ClickException(f"{name} gives another image than numpy.median.")
    return {name: median(each) for name, each in times.items()}


@click.command(help=__doc__)
@click.option("--side", type=click.IntRange(3), default=1024, show_default=True, help="The image's width and height.")
@click.option("--repeat", type=click.IntRange(1), default=9, show_default=True, help="Runs of each filter.")
@click.option("--network", type=click.Path(exists=True), help="A median of 9.  [default: certify one]")
def main(side: int, repeat: int, network: str | None) -> None:
    if not (has_compiler := shutil.which("c++")):
        click.echo("c++ is missing, so the exported C and std::nth_element are left out.", err=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if network is None:
            timed([*SORTCERT, "certify", 9, "--median", "--threads", 1, "--out", folder])
        selector = Network(9, Network.read(network or folder / "s9-select-4.cert").comparators, select="median")
        in_python = {"exported Python": python_filter(selector, folder)} | scipy_filter()
        click.echo(f"{processor()}, {side} by {side} pixels. The ratio is the row's CPU time over the first row's.\n")
        click.echo("| 3x3 median filter | type | for each pixel | ratio |\n| --- | --- | ---: | ---: |")
        for element, (dtype, _) in TYPES.items():
            filters = (compiled_filters(selector, element, folder) if has_compiler else {}) | in_python
            times = race(filters, noisy_waves(side).astype(dtype), repeat)
            for name, nanoseconds in times.items():
                ratio = nanoseconds / next(iter(times.values()))
                click.echo(f"| {name} | {element} | {nanoseconds:.2f} ns | {ratio:.1f} |")
        click.echo()


if __name__ == "__main__":
    main()
