"""diffrax under jax.jit, with a step size for each member (vmap) or for all (one system).

XLA shares small operations badly between cores, so chunks of the batch go to a thread per core.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import diffrax
import jax
import jax.numpy as jnp
import numpy as np

from .. import networks
from ..equations import library
from ..problem import Batch, Problem
from . import STEP_LIMIT, Answer, Candidate, Solve, cores


def vector_field(problem: Problem) -> Callable[[Any, Any], Any]:
    if (rates := problem.rates) is None:
        return networks.field(problem, jnp.asarray, jnp.tanh)
    functions = library(jnp.exp, lambda u, radius, a, b: jnp.where(jnp.abs(u) < radius, a, b))
    return lambda x, k: jnp.stack(rates(x.T, k.T, functions), -1)


def stepper(problem: Problem, method: str, rtol: jax.Array) -> diffrax.AbstractSolver:
    if "Kvaerno" not in method or not problem.network:
        return getattr(diffrax, method)()
    # The unknowns are rates, whose rounding error is that of a state over the least time constant.
    # At the steps' own tolerance, the default, the iteration stalls in single precision.
    loose = jnp.maximum(100 * rtol, 0.02)
    return getattr(diffrax, method)(root_finder=diffrax.VeryChord(rtol=loose, atol=loose))


def prepare(problem: Problem, method: str, mapped: bool, chunk: int) -> Solve:
    """A `chunk` of 0 gives each core one."""
    jax.config.update("jax_enable_x64", not problem.network)
    field = vector_field(problem)
    implicit_limit = 500 if problem.network else 10_000

    def integrate(start: Any, k: Any, times: Any, rtol: Any, atol: Any) -> Any:
        controller = diffrax.PIDController(rtol, atol)
        if len(times) > 1:
            controller = diffrax.ClipStepSizeController(controller, step_ts=times)
        solution = diffrax.diffeqsolve(
            diffrax.ODETerm(lambda _, x, k: field(x, k)),
            stepper(problem, method, rtol),
            0.0,
            times[-1],
            None,
            start,
            k,
            saveat=diffrax.SaveAt(ts=times) if len(times) > 1 else diffrax.SaveAt(t1=True),
            stepsize_controller=controller,
            adjoint=diffrax.ForwardMode(),  # a plain loop, without checkpoints
            max_steps=implicit_limit if "Kvaerno" in method else STEP_LIMIT,
            throw=False,
        )
        return jnp.where(solution.result == diffrax.RESULTS.successful, solution.ys, jnp.nan)

    if mapped:
        compiled = jax.jit(jax.vmap(integrate, (0, 0, None, None, None)))
    else:
        compiled = jax.jit(lambda *arguments: integrate(*arguments).swapaxes(0, 1))
    pool = ThreadPoolExecutor(cores())

    def solve(batch: Batch) -> Answer:
        size = chunk or -(-len(batch) // cores())
        shared = np.array(batch.times, batch.start.dtype), batch.rtol, batch.atol

        def solve_chunk(first: int) -> np.ndarray:
            rows = slice(first, first + size)
            return np.asarray(compiled(batch.start[rows], batch.parameters[rows], *shared))

        return Answer(np.concatenate(list(pool.map(solve_chunk, range(0, len(batch), size)))))

    return solve


def candidates(_: str, problem: Problem) -> list[Candidate]:
    def offer(method: str, mapped: bool, chunk: int) -> Candidate:
        chunks = f"chunks of {chunk}" if chunk else "a chunk for each core"
        return Candidate(
            f"{method}, {'vmap' if mapped else 'one system'}, {chunks}",
            partial(prepare, problem, method, mapped, chunk),
            "Kvaerno" not in method,
            max(chunk * cores(), 1),
        )

    if problem.stiff:
        implicit = [offer(f"Kvaerno{order}", True, 64) for order in (4, 5)]
        return [*implicit, offer("Bosh3", False, 256)] if problem.network else implicit
    layouts = [(True, 256), (False, 256), (False, 0) if problem.network else (True, 2048)]
    return [
        *(offer("Tsit5", *layout) for layout in layouts),
        *(
            offer("Dopri8", mapped, 256)
            for mapped in (False, True)
            if not (mapped and problem.network)
        ),
    ]
