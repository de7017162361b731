"""A plan in words, and as a config and sample sheet that the workflow runs."""

import csv
import io
import json
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import yaml

from dnacodec.channels.spec import shipped_channels
from dnacodec.core.errors import InputError
from dnacodec.core.files import atomic_path, check_writable, write_text
from dnacodec.core.plugin_table import loaded_files
from dnacodec.core.validation import parse_mapping
from dnacodec.experiments.planning.request import Plan
from dnacodec.reads.read_length import read_lengths

_NAME = "planned"
_POOL_KEYS = ("inner", "outer", "length", "primers", "density", "inner_rate", "outer_rate")


def describe(plan: Plan) -> str:
    layout, label, request = plan.layout, plan.layout.label, plan.request
    parity = label.total_strands - label.data_strands
    lines = {
        "Code": f"{label.inner} at {8 * label.payload_bytes / label.length:.2f} bit/nt, "
        f"under {label.outer} with {layout.outer_rate:.0%} data strands",
        "Density": f"{layout.density:.3f} bit/nt for {layout.content_bytes:,} bytes",
        "Oligos": f"{layout.oligos:,} of {plan.oligo_length} nt with primers "
        f"({label.data_strands:,} data, {parity:,} parity, {layout.label_copies} label)",
        "Depth": f"{plan.depth:g} reads per oligo, {plan.reads:,} reads",
        "Minimum depth": f"{plan.minimum_depth:g}, where recovery is as likely as not",
        "Sequencing": read_lengths(plan.oligo_length).advice,
        "Failure": f"at most {request.failure:g}, predicted from simulated reads",
        "Cost": "give --base-price and --read-price"
        if request.base_price is None and not plan.step
        else f"{plan.cost:,.2f} for synthesis; give --read-price to add sequencing"
        if request.read_price is None
        else f"{plan.cost:,.2f} (synthesis {plan.synthesis_cost:,.2f}, sequencing {plan.sequencing_cost:,.2f})",
    }
    if step := plan.step:
        lines["Price step"] = f"up to {step.oligos:,} oligos, filled with parity"
        lines["Price step"] += f" but for {step.oligos - layout.oligos:,}" * (step.oligos > layout.oligos)
    return "".join(f"{name + ':':15}{text}\n" for name, text in lines.items())


@dataclass(frozen=True)
class PlanFiles:
    config: Path
    paths: Sequence[Path]
    """The files to store. With none, a stand-in of the planned size is written."""

    @property
    def sheet(self) -> Path:
        return self.config.with_name(f"{self.config.stem}-samples.tsv")

    @property
    def stand_in(self) -> Path:
        return self.config.with_name(f"{self.config.stem}-stand-in.bin")

    @property
    def folder(self) -> Path:
        """Where the workflow will run."""
        return self.config.parent.parent if self.config.parent.name == "config" else Path()

    def check(self, overwrite: bool) -> None:
        if self.config.suffix not in (".yaml", ".yml"):
            raise InputError(f"{self.config}: is not a name for a config; end it with .yaml")
        for path in (self.config, self.sheet, *[self.stand_in] * (not self.paths)):
            if any(path.resolve().is_relative_to(stored.resolve()) for stored in self.paths):
                raise InputError(f"{path}: would be among the files to store; write the plan elsewhere")
            if path.exists() and not overwrite:
                raise InputError(f"{path}: exists; choose another name with -o, or give --overwrite")
            check_writable(path)

    def _from_folder(self, path: str | Path) -> str:
        whole, folder = Path(path).absolute(), self.folder.absolute()
        return str(whole.relative_to(folder) if whole.is_relative_to(folder) else whole)

    def write(self, plan: Plan, channel: str) -> None:
        if not self.paths:
            with atomic_path(self.stand_in) as scratch, scratch.open("wb") as file:
                file.truncate(plan.layout.content_bytes)
        if channel.lstrip().startswith("{"):
            channel = json.dumps(parse_mapping(channel))
        elif channel not in shipped_channels() and Path(channel).exists():
            channel = self._from_folder(channel)
        sheet = io.StringIO()
        csv.writer(sheet, delimiter="\t", lineterminator="\n").writerows(
            [("sample", "pool", "channel", "depth", "seed"), ("simulated", _NAME, channel, plan.depth, 1)]
        )
        write_text(self.sheet, sheet.getvalue())
        pool = {"files": [self._from_folder(path) for path in self.paths or [self.stand_in]]}
        pool |= {key: value for key in _POOL_KEYS if (value := getattr(plan.settings, key)) is not None}
        if sites := plan.settings.motifs.sites:
            pool["forbidden_motifs"] = list(sites)
        content: dict[str, object] = {"pools": {_NAME: pool}, "samples": self._from_folder(self.sheet)}
        content |= {"plugins": list(map(self._from_folder, loaded_files()))} if loaded_files() else {}
        keys = yaml.safe_dump(content, sort_keys=False, default_flow_style=None, allow_unicode=True)
        write_text(self.config, textwrap.indent(describe(plan), "# ") + keys)
