"""A slow checker of VIPR 1.0, straight from the specification. It is as strict as the reference checker's reader."""

import re
from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

SENSES = {"L": -1, "E": 0, "G": 1}


class Certificate(NamedTuple):
    variables: list
    maximise: bool
    objective: dict
    constraints: dict
    bounds: int
    claim: tuple
    solutions: list


def value(word):
    """The reference checker reads no decimals, and does not reduce fractions."""
    assert re.fullmatch(r"-?\d+(/\d+)?", word) and str(Fraction(word)) == word, word
    return Fraction(word)


def dominates(one, other):
    (sense, rhs, terms), (wanted, limit, others) = one, other
    if not terms and ((sense >= 0 and rhs > 0) or (sense <= 0 and rhs < 0)):
        return True
    return terms == others and sense in (0, wanted) and ((rhs - limit) * wanted >= 0 if wanted else rhs == limit)


def check(text):
    """The certificate's head, if all of it is valid. Every variable must be an integer."""
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    while lines[0].startswith("%"):
        del lines[0]
    words = (word for line in lines for word in line.partition(" %")[0].split())

    def section(name):
        assert next(words) == name
        return next(words)

    def pairs():
        if (size := next(words)) == "OBJ":
            return objective
        found = [(int(next(words)), value(next(words))) for _ in range(int(size))]
        assert len(dict(found)) == len(found) and all(index >= 0 for index, _ in found)
        return {index: number for index, number in found if number}

    def constraint():
        name, row = next(words), (SENSES[next(words)], value(next(words)), pairs())
        assert name not in names and all(column < len(variables) for column in row[2])
        names.append(name)
        return row

    assert section("VER") == "1.0"
    variables = [next(words) for _ in range(int(section("VAR")))]
    assert len(set(variables)) == len(variables)
    assert sorted(int(next(words)) for _ in range(int(section("INT")))) == list(range(len(variables)))
    maximise, objective, names = {"max": True, "min": False}[section("OBJ")], pairs(), []
    count, bounds = int(section("CON")), int(next(words))
    rows = [constraint() for _ in range(count)]
    assert all(len(terms) == 1 for _, _, terms in rows[:bounds])
    given, claim = dict(zip(names, rows, strict=True)), ()
    if section("RTP") != "infeas":
        claim = tuple(None if (word := next(words)) == end else value(word) for end in ("-inf", "inf"))
    solutions = [(next(words), pairs())[1] for _ in range(int(section("SOL")))]
    for point in solutions:
        assert all(number.denominator == 1 for number in point.values())
        for sense, rhs, terms in rows:
            excess = sum(entry * point.get(column, 0) for column, entry in terms.items()) - rhs
            assert excess * sense >= 0 if sense else excess == 0
    assumed, last_uses = [set()] * count, [-1] * count
    for here in range(count, count + int(section("DER"))):
        stated, kind = constraint(), section("{")
        if kind == "asm":
            used, assumptions = [], {here}
        elif kind == "uns":
            used = one, left, other, right = [int(next(words)) for _ in range(4)]
            below, above = sorted([rows[left], rows[right]], key=lambda row: row[0])
            assert dominates(rows[one], stated) and dominates(rows[other], stated)
            assert (below[0], above) == (-1, (1, below[1] + 1, below[2]))
            assert all(number.denominator == 1 for number in (below[1], *below[2].values()))
            assumptions = (assumed[one] - {left}) | (assumed[other] - {right})
        else:
            used, rhs, terms, senses = pairs(), 0, {}, set()
            for index, multiplier in used.items():
                senses.add(rows[index][0] * (1 if multiplier > 0 else -1))
                rhs += multiplier * rows[index][1]
                for column, entry in rows[index][2].items():
                    terms[column] = terms.get(column, 0) + multiplier * entry
            assert not senses >= {-1, 1}
            if kind != "lin":
                assert kind == "rnd" and all(entry.denominator == 1 for entry in terms.values())
                rhs = {-1: floor(rhs), 0: rhs, 1: ceil(rhs)}[sum(senses)]
            assert dominates((sum(senses), rhs, {column: entry for column, entry in terms.items() if entry}), stated)
            assumptions = set().union(*(assumed[index] for index in used))
        assert all(index >= 0 and (last_uses[index] == -1 or last_uses[index] >= here) for index in used)
        last_uses.append(int(section("}")))
        rows.append(stated)
        assumed.append(assumptions)
    assert next(words, None) is None
    sign = 1 if maximise else -1
    reached, bound = claim[::sign] if claim else (None, None)
    if reached is not None:
        assert any(
            sign * (sum(objective.get(j, 0) * x for j, x in point.items()) - reached) >= 0 for point in solutions
        )
    if bound is not None or not claim:
        assert len(rows) > count and not assumed[-1]
        assert dominates(rows[-1], (-sign, bound, objective) if claim else (-1, -1, {}))
    return Certificate(variables, maximise, objective, given, bounds, claim, solutions)
