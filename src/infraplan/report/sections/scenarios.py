"""The scenarios side by side."""

from collections.abc import Iterator

from infraplan.outcome import ROUNDING, Decision, Summary
from infraplan.report.dossier import Dossier
from infraplan.report.frames import parts_of
from infraplan.report.numbers import MISSING, column_texts, count, percent, scale_of, text
from infraplan.report.parts import Cell, Column, Notice, Part, Table, paragraph
from infraplan.report.sections import proof

NEVER = "never"
CAUTION = "Scenarios differ in their inputs and rules, so read what each one is before you compare their figures."


def compared(dossier: Dossier) -> Iterator[Part]:
    if len(dossier.summaries) > 1:
        yield _headline(dossier)
    for name, summary in dossier.summaries.items():
        if not summary.has_plan and name not in (dossier.main, dossier.own_plan):
            yield Notice(f"{name}: {proof.no_plan(summary)}", summary.explanation, "bad")
    if len(dossier.results.planned) > 1:
        yield from _decisions(dossier)
    if dossier.results.planned:
        yield from parts_of(dossier.model.charts.compare(dossier.results))
    if waiting := dossier.scenarios_not_run:
        lines = [f"{name}: {dossier.description(name)}".removesuffix(": ") for name in waiting]
        yield Notice("Scenarios that were not run", lines, commands=[dossier.command(name) for name in waiting])


def decision_text(value: Decision) -> str:
    return NEVER if value is None else text(value)


def _headline(dossier: Dossier) -> Table:
    summaries = list(dossier.summaries.values())
    names = [
        Cell(name, anchor=dossier.anchor(name) if summary.has_plan else "")
        for name, summary in dossier.summaries.items()
    ]
    label = dossier.objective_label + (f" ({dossier.objective_unit})" if dossier.objective_unit else "")
    objectives = _amounts([summary.objective for summary in summaries])
    content: list[tuple[Column, list[Cell]]] = [
        (Column("Scenario"), names),
        (Column("Description", "under"), [Cell(dossier.description(name)) for name in dossier.summaries]),
        (Column(label), objectives),
    ]
    if dossier.lead and (reference := dossier.summaries[dossier.lead].objective):
        content.append((Column(f"Against {dossier.lead} (%)"), [_change(summary, reference) for summary in summaries]))
    for metric, label in dossier.model.spec.headline.items():
        if any(metric in summary.metrics for summary in summaries):
            content.append((Column(label), _amounts([summary.metrics.get(metric) for summary in summaries])))
    caution = "" if dossier.own_plan else CAUTION
    rows = list(zip(*(cells for _, cells in content), strict=True))
    caption = f"{dossier.money_note} {caution}".strip()
    return Table("Main figures", [column for column, _ in content], rows, caption, whole=True)


def _amounts(values: list[float | None]) -> list[Cell]:
    size, word = scale_of(values)
    texts = column_texts(None if value is None else value / size for value in values)
    return [Cell(v, f"{shown} {word}".strip() if v else shown) for v, shown in zip(values, texts, strict=True)]


def _change(summary: Summary, reference: float) -> Cell:
    if summary.objective is None:
        return Cell(None, "no plan", "bad")
    share = (summary.objective - reference) / abs(reference)
    share = share if abs(share) > ROUNDING else 0.0
    return Cell(share * 100, percent(share, signed=True))


def _decisions(dossier: Dossier) -> Iterator[Part]:
    planned = {name: result.summary.decisions for name, result in dossier.results.planned.items()}
    keys = list(dict.fromkeys(key for decisions in planned.values() for key in decisions))
    rows: list[list[Cell]] = []
    for key in keys:
        values = {name: made.get(key, MISSING) for name, made in planned.items()}
        if len(set(values.values())) > 1:
            shown = {name: NEVER if value is None else value for name, value in values.items()}
            cells = [
                Cell(value, written, marked=value != shown[dossier.lead or name])
                for (name, value), written in zip(shown.items(), column_texts(shown.values()), strict=True)
            ]
            rows.append([Cell(key), *cells])
    if rows:
        same = len(keys) - len(rows)
        caption = f"Shaded cells differ from {dossier.lead}."
        caption += f" All plans agree on {count(same, 'other decision')}." if same else ""
        yield Table("Decisions that differ", [Column("Decision"), *map(Column, planned)], rows, caption)
    elif keys:
        yield paragraph("All plans make the same decisions.")
