"""Give each case its reference, but never one that may be another case's."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from distcover.errors import counted, quote
from distcover.sweep.job import Instance, Job
from distcover.sweep.references import EXAMPLE, Reference, matching
from distcover.sweep.values import combinations

#: These change how the answer is sought or the file is decoded, and not what is asked.
_SAME_QUESTION = ("sparsify", "format", "encoding", "decimal")


class CaseReferences:
    def __init__(self, job: Job) -> None:
        questions: defaultdict[tuple[int, int, str], set[str]] = defaultdict(set)
        names: dict[tuple[int, int, str], str] = {}
        #: By the keys that a run adds to a suite's own, the instances that it adds them to.
        self._altered: defaultdict[str, set[str]] = defaultdict(set)
        for entry, instance in job.pairs():
            grid = entry.read_for(instance) | entry.parameters_for(instance)
            for chosen in combinations(grid) if instance.references else ():
                question = _question(chosen)
                if reference := matching(instance.references, entry.problem, question):
                    if added := _added(instance, question):
                        self._altered[added].add(instance.name)
                        continue
                    key = id(instance), id(reference), entry.problem
                    questions[key].add(json.dumps(question, sort_keys=True))
                    names[key] = instance.name
        #: The references that several cases of one problem would share, and what those differ in.
        self._ambiguous = {key: _varying(own) for key, own in questions.items() if len(own) > 1}
        self._names = names

    def of(
        self,
        instance: Instance,
        read: Mapping[str, Any],
        problem: str,
        parameters: Mapping[str, Any],
    ) -> Reference | None:
        if not instance.references:
            return None
        question = _question({**read, **parameters})
        reference = matching(instance.references, problem, question)
        is_ambiguous = (id(instance), id(reference), problem) in self._ambiguous
        return None if is_ambiguous or _added(instance, question) else reference

    def notes(self) -> Iterator[str]:
        ambiguous: defaultdict[str, set[str]] = defaultdict(set)
        for key, varying in self._ambiguous.items():
            ambiguous[varying].add(self._names[key])
        for varying, names in ambiguous.items():
            yield (
                f"the reference of {_listed(names)} is ambiguous, since {varying} takes several "
                f"values, so it is left out. Give one for each, as in `{EXAMPLE}`, or list the "
                "instance once for each."
            )
        for added, names in self._altered.items():
            yield (
                f"the suite's reference for {_listed(names)} is left out: it was not found with "
                f"the {added} that the run adds"
            )
        problems: defaultdict[tuple[int, int], list[str]] = defaultdict(list)
        for key in self._names.keys() - self._ambiguous.keys():
            problems[key[:2]].append(key[2])
        if shared := {self._names[*key, own[0]] for key, own in problems.items() if own[1:]}:
            yield (
                f"the reference of {_listed(shared)} is ambiguous: it serves several problems. If "
                "it is for one, write `reference: {PROBLEM: VALUE}`."
            )


def _question(chosen: Mapping[str, Any]) -> dict[str, Any]:
    question = {k: v for k, v in chosen.items() if v is not None and k not in _SAME_QUESTION}
    if isinstance(question.get("roots"), list):
        question.setdefault("k", len(question["roots"]))
    return question


def _added(instance: Instance, question: Mapping[str, Any]) -> str:
    own = {*instance.read, *instance.parameters}
    if instance.is_published and "roots" in own and question.get("k") == len(question["roots"]):
        own.add("k")
    return " and ".join(sorted(question.keys() - own)) if instance.is_published else ""


def _varying(questions: set[str]) -> str:
    loaded = [json.loads(question) for question in questions]
    keys = sorted({key for question in loaded for key in question})
    return " or ".join(key for key in keys if any(q.get(key) != loaded[0].get(key) for q in loaded))


def _listed(names: set[str]) -> str:
    return quote(min(names)) + f" and {counted(len(names) - 1, 'other')}" * (len(names) > 1)
