"""Other solvers' answers, checked."""

import pytest

import distcover as dc
from distcover.formats.solutions import read_solution
from tests.formats.samples import refusal, save

SQUARE = dc.Graph.from_points([[0, 0], [3, 0], [3, 4], [0, 4]], names="1234")
PROBLEM = dc.MinMaxTour(SQUARE, roots=["1"], k=2)


@pytest.mark.parametrize(
    ("name", "content", "objective"),
    [
        ("a.tour", "NAME : a\nTYPE : TOUR\nTOUR_SECTION\n2\n3 4\n1\n-1\nEOF\n", 14),
        ("a.tour", "TOUR_SECTION\n1 2 -1\n1 3 4 -1\n-1\n", 12),
        ("a.sol", "Route #1: 1\nRoute #2: 2 3\nRoute #3:\nCost 18\n", 12),
        ("a.txt", "# two tours\n1 2 1\n\n1 3 4\n", 12),
        ("a.csv", "1,2,,\n1, 3, 4, 1\n", 12),
        ("a.sol", "1 2 3 4\n", 14),
        ("a.txt", "Tour 1: 1 -> 2 -> 3 -> 4 -> 1\n", 14),
        ("a.json", "1 2 3 4\n", 14),
        ("a.txt", '{"parts": [{"walk": [1, 2, 3, 4, 1]}]}', 14),
    ],
)
def test_each_form_is_checked(tmp_path, name, content, objective):
    solution = read_solution(save(tmp_path, name, content), PROBLEM)
    assert dc.verify(PROBLEM, solution).objective == objective


def test_a_path_stays_open_and_a_name_may_hold_a_space(tmp_path):
    problem = dc.MinMaxPath([("New York", "Troy", 2), ("Troy", "Rome", 3)], k=1)
    for content in ("New York, Troy, Rome\n", '"New York" Troy Rome\n', "New York > Troy > Rome\n"):
        solution = read_solution(save(tmp_path, "a.txt", content), problem)
        assert dc.verify(problem, solution).objective == 5


@pytest.mark.parametrize(("content", "fault"), [("1 2 3\n", "'4' is in no"), ("1 2 9\n", "'9'")])
def test_a_wrong_answer_is_rejected(tmp_path, content, fault):
    with pytest.raises(dc.InvalidCoverError, match=fault):
        dc.verify(PROBLEM, read_solution(save(tmp_path, "a.txt", content), PROBLEM))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("TOUR_SECTION\n1\n2\n", "line 3: the tour has no end"),
        ("TOUR_SECTION\n1\nx\n-1\n", "line 3: 'x'"),
        ("Route #1: 2 3 4\n", "line 1: there is no customer 4"),
        ("Route #1: 1 2\n3\n", "line 2"),
        ('{"parts": [', "not JSON"),
        ("\n", "no tour"),
    ],
)
def test_a_broken_file_is_refused(tmp_path, content, words):
    assert words in refusal(read_solution, save(tmp_path, "a.txt", content), PROBLEM)


def test_lines_of_names_are_no_trees(tmp_path):
    path = save(tmp_path, "a.txt", "1 2 3 4\n")
    assert "trees" in refusal(read_solution, path, dc.MinMaxTree(SQUARE, k=1))
