"""The job file, and the profiles that it names."""

from __future__ import annotations

from benchmarks.limits.job_files import DISC, LASER, job, layers, listed
from benchmarks.limits.limit import Files, K, Limit, M
from benchmarks.oversize import each


def _aliases(values: int) -> Files:
    return job(keys=f"a: &a {listed('1', K)}\nb: {listed('*a', values // K + 1)}")


def _long_key(parts: int) -> Files:
    return job() | {"command": f"run job.yaml --set {'a.' * parts}a=1"}


def _chain_of_profiles(count: int) -> Files:
    chain = {f"{n}.yaml": f"extends: {n + 1}.yaml" for n in range(count)} | {f"{count}.yaml": "extends: image"}
    return job(output="machine: 0.yaml") | chain


LIMITS = [
    Limit("job: bytes", 2 * M, lambda n: {"job.yaml": n}, says="2 MB"),
    Limit("job: bytes of a profile", 2 * M, lambda n: job(output="machine: a.yaml") | {"a.yaml": n}, says="2 MB"),
    Limit(
        "job: bytes of a material",
        2 * M,
        lambda n: job(output=f"{LASER}, material: a.yaml") | {"a.yaml": n},
        says="2 MB",
    ),
    Limit("job: values", 200 * K, lambda n: job(keys=f"notes: {listed('1', n)}"), far=3),
    Limit("job: values by aliases", 200 * K, _aliases),
    Limit("job: nesting", 30, lambda n: job(keys=f"notes: {'[' * n}{']' * n}"), far=10 * K),
    Limit("job: parts of a --set key", 30, _long_key, far=K),
    Limit("job: extends", 10, _chain_of_profiles, far=100),
    Limit("job: layers", 100, lambda n: layers(*[f"{{pattern: {{{DISC}}}}}"] * n), far=30),
    Limit("job: outputs", 50, lambda n: job(output="}, {".join([LASER] * n)), far=100),
    Limit("job: stages", 50, lambda n: job(keys=f"stages: {listed('optimise-travel', n)}"), far=100),
    Limit("job: notes", 200, lambda n: job(keys=f"notes: {{{each('n{0}: a, ', n)}}}")),
    Limit("job: seams", 200, lambda n: job(keys=f"seams: {listed('{piece: a, onto: b, at: [1, 1]}', n)}")),
    Limit("job: a length", M, lambda n: job(f"type: shape, width: {n}"), far=M, says="a kilometre"),
    Limit("job: quantity", 10 * M, lambda n: job(keys=f"quantity: {n}"), far=M),
    Limit("job: a customer's name", 300, lambda n: job(keys=f"quote: {{customer: {'a' * n}}}"), far=K),
]
