"""What every kind of certificate must pass: honest ones verify, and no others overstate."""

import contextlib
import copy
import json

import distcover as dc


def check_honest(result, optimum):
    """The certificate, through JSON, gives the checkable bound; returns it."""
    certificate = json.loads(json.dumps(result.certificate(), allow_nan=False))
    bound = dc.verified_bound(result.source, certificate)
    told = f"{result} on {result.source.parameters}: verified {bound} from {certificate}"
    assert bound <= optimum * (1 + 1e-14), told
    assert bound >= result.checkable_bound * (1 - 1e-6), told
    return certificate


def check_sound(problem, certificate, optimum):
    """Whatever the certificate is, it is refused or gives a true bound."""
    with contextlib.suppress(dc.InvalidCertificateError):
        bound = dc.verified_bound(problem, certificate)
        assert bound <= optimum * (1 + 1e-14), (problem.parameters, optimum, bound, certificate)


def check_damaged(problem, certificate, optimum, rng, tries=20):
    for _ in range(tries):
        changed = copy.deepcopy(certificate)
        for _ in range(rng.integers(1, 4)):
            damage(changed["evidence"], rng)
        check_sound(problem, changed, optimum)


def damage(holder, rng):
    """Change one value somewhere inside, mostly to another that looks right."""
    keys = list(holder) if isinstance(holder, dict) else range(len(holder))
    keys = [key for key in keys if key != "kind"]
    if not keys:
        return
    key = keys[rng.integers(len(keys))]
    value = holder[key]
    if rng.random() < 0.05:
        holder[key] = _pick(rng, [None, "1", True, [], {}, float("nan"), float("inf"), 10**400])
    elif isinstance(value, dict) or (isinstance(value, list) and rng.random() < 0.5):
        damage(value, rng)
    elif isinstance(value, list):
        shuffled = [value[place] for place in rng.permutation(len(value))]
        factor = _pick(rng, _FACTORS)
        scaled = [item * factor if isinstance(item, float) else item for item in value]
        repeated = copy.deepcopy(value + shuffled[:1])
        holder[key] = _pick(rng, [shuffled, shuffled[1:], repeated, [], scaled, scaled, scaled])
    elif isinstance(value, float):
        holder[key] = value * _pick(rng, _FACTORS) + _pick(rng, [0, 0, 0, 1, -1, 1e17])
    elif isinstance(value, int):
        holder[key] = _pick(rng, [value + 1, value - 1, 2 * value, 0, int(rng.integers(8))])


_FACTORS = [0.0, -1.0, 0.5, 1.001, 1.1, 1.5, 2.0, 10.0, 1e17, -1e17, 1e280]


def _pick(rng, choices):
    return choices[rng.integers(len(choices))]


def bound_from(problem, **evidence):
    whole = {"format_version": 1, "problem": problem.name, "evidence": evidence}
    return dc.verified_bound(problem, whole)
