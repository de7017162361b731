"""Find the settings that are valid but do nothing where they stand. Such configs still run, with a warning."""

from collections.abc import Iterable, Iterator, Mapping

from dnacodec.experiments.config import Config
from dnacodec.experiments.samples import Sample
from dnacodec.experiments.sweeps.batches import Sweep
from dnacodec.pipeline.sample_work import SampleWork

_ONE_EFFORT = "with the decoder 'published', which has one effort; remove it"


def _idle_columns(row: Sample, config: Config) -> Iterator[tuple[set[str], str]]:
    """Columns that have no effect in this row, with the reason and the remedy."""
    if row.reads:
        yield (
            {"depth", "seed"},
            "beside real reads; to use fewer reads, sweep 'fraction' (docs/guides/sweeps.md)",
        )
    else:
        yield {"salvage"} if row.salvage else set(), "on simulated reads; clear it"
    if row.wants_strands:
        yield (
            {"effort", "codec", "sha256", "size", "may_fail"}
            | ({"titrate"} if row.titrate else set())
            | ({"decoder"} if row.decoder == "published" else set()),
            "when strands are recovered; write 'files' under 'recover' to decode",
        )
    else:
        yield (
            {"length"} | ({"design"} if row.pool else set()),
            "when files are recovered; write 'strands' under 'recover' to use it",
        )
        if (row.decoder or config.decode.decoder) == "published":
            yield {"effort"}, _ONE_EFFORT
    if row.pool not in {*config.pools, *config.tubes} and len(row.pool_names) == 1:
        yield {"pool"}, f"since the config has no pool '{row.pool}'; correct it, or clear it"


def idle_settings(
    source: str,
    config: Config,
    samples: Mapping[str, Sample],
    sweeps: Mapping[str, Sweep],
    works: Iterable[SampleWork],
) -> Iterator[str]:
    """One line for each. `source` names the config."""
    for name, row in samples.items():
        for columns, reason in _idle_columns(row, config):
            for column in sorted(columns & row.model_fields_set):
                yield f"{config.samples}: sample {name}: '{column}' has no effect {reason}"
    if config.decode.shards and all(row.wants_strands for row in samples.values()):
        yield f"{source}: decode.shards has no effect, since no sample recovers files; remove it"
    if config.decode.shards and config.decode.early_stop:
        yield f"{source}: decode.shards has no effect beside early_stop, which decodes in one job; remove it"
    for key in sorted({"early_stop", "deep_search"} & config.decode.model_fields_set):
        if getattr(config.decode, key) and all(row.wants_strands for row in samples.values()):
            yield f"{source}: decode.{key} has no effect, since no sample recovers files; remove it"
    with_codec = [work.name for work in works if not (work.deep_search or work.wants_strands)]
    if config.decode.deep_search and with_codec:
        yield (
            f"{source}: decode.deep_search has no effect on {', '.join(with_codec)}, since it looks for a "
            "dnacodec pool's label, and a codec has none; raise 'effort' there instead"
        )
    decoders = {row.decoder or config.decode.decoder for row in samples.values()}
    if "effort" in config.decode.model_fields_set and decoders == {"published"} and not sweeps:
        yield f"{source}: decode.effort has no effect {_ONE_EFFORT}"
    if config.order.model_fields_set and not config.ordered_pools:
        yield f"{source}: order has no effect, since the config has no pools to encode; remove it"
    if config.titrate and all(row.wants_strands or row.titrate is False for row in samples.values()):
        yield f"{source}: titrate has no effect, since it applies to no sample that recovers files; remove it"
    for name, sweep in sweeps.items():
        for key, reason in sweep.grid.idle.items():
            yield f"{source}: sweeps.{name}: '{key}' has no effect {reason}"
