"""The public part of the code library, which tests/test_public_api.py pins."""

from importlib import import_module

PACKAGES = ("dnacodec.codes", "dnacodec.traces", "dnacodec.channels")
_SHOWN = {
    "channels.counted": "FixedEdits SegmentedEdits",
    "channels.davey_mackay": "DaveyMacKay",
    "codes.bivariate": "factors interpolate",
    "codes.convolutional": "convolutional_code recursive_code",
    "codes.large_alphabet": "LargeAlphabetCode traces_lower_bound traces_upper_bound",
    "codes.ldpc.binary": "decode_binary",
    "codes.ldpc.construction": "repeat_accumulate_code wimax_code",
    "codes.ldpc.symbols": "decode_symbols",
    "codes.list_recovery": "koetter_vardy list_decode list_recover",
    "codes.multilayer.channel_code": "MultilayerChannelCode",
    "codes.multilayer.code": "MultilayerCode",
    "codes.multilayer.hashed": "ErasureHashCode",
    "codes.multilayer.parity": "Parity",
    "codes.protected": "ProtectedCode",
    "codes.reed_solomon": "ReedSolomon",
    "codes.rs_insdel": "corollary_radius decode_insdel largest_radius",
    "codes.run_length": "RunLengthCode",
    "codes.sync_indexing": "index_deletions index_insdel",
    "codes.sync_strings": "sync_string sync_violation",
    "codes.vt.blocks": "BlockVTCode",
    "codes.vt.bounds": "binary_class_size class_size_lower_bound levenshtein_lower_bound "
    "segmented_rate_upper_bound segmented_size_lower_bound single_deletion_upper_bound",
    "codes.vt.code": "VTCode syndromes",
    "codes.vt.congestion": "congestion_bound congestion_probability unresolvable",
    "codes.vt.greedy": "GreedyCode",
    "codes.vt.segmented": "SegmentedCode",
    "codes.vt.systematic": "SystematicEncoder",
    "codes.watermark": "watermark_code",
    "experiments.estimates": "Exact Mean Measurements Rate",
    "experiments.study": "Settings",
    "traces.bcjr": "Limits decode_jointly decode_separately",
    "traces.binary": "estimate_deletion reconstruct_bits",
    "traces.concatenated": "Scheme information_rates table_one",
    "traces.consistent": "list_decode",
    "traces.constant_traces": "BlockLayout ConstantTraceCode",
    "traces.joint": "search",
    "traces.reliability": "joint_reliability_matrix reliability_matrix",
    "traces.rs_reads": "decode_drift decode_soft",
    "traces.soft_beam": "Search decode_beam",
    "traces.two_phase": "decode_two_phase",
}
SHOWN = [f"dnacodec.{module}.{name}" for module, names in _SHOWN.items() for name in names.split()]
"""What the pages of the first release import or name. Each stays in its module for good."""
RESULTS = {
    "VTCode.encoder": "dnacodec.codes.vt.enumerative.EnumerativeEncoder",
    "MultilayerCode.decode()": "dnacodec.codes.multilayer.search.Candidates",
    "MultilayerChannelCode.decode()": "dnacodec.codes.multilayer.channel_code.ChannelDecoded",
    "decode_symbols()": "dnacodec.codes.ldpc.symbols.Beliefs",
    "Scheme.decode()": "dnacodec.traces.concatenated.Frames",
    "StrandShape.constraints": "dnacodec.codes.constraints.Constraints",
    "search()": "dnacodec.traces.joint.Found",
}
"""Callers get these and never import them, so their members are pinned and their homes are not."""
MEMBERS = {
    "Beliefs": "words valid extrinsic",
    "BlockLayout": "()",
    "BlockVTCode": "() uniform blocks alphabet length message_bits machine trellis encode extract",
    "Candidates": "counts",
    "ChannelDecoded": "messages complete",
    "Clusters": "() of reads bounds sizes take __len__",
    "ConstantTraceCode": "() length message_bits rate parity_blocks encode decode",
    "DaveyMacKay": "() insertion deletion substitution traces",
    "EnumerativeEncoder": "message_bits encode extract words ranks",
    "ErasureHashCode": "() length message_bits list_size_bound message decode",
    "ErrorModel": "uniform rates scaled by_quality",
    "Exact": "() value",
    "FixedEdits": "() transmit traces",
    "Found": "strands evidence scores",
    "Frames": "messages valid rounds",
    "GreedyCode": "() words correct",
    "LargeAlphabetCode": "() at_rate length dimension width element_bits rate encode decode",
    "LdpcCode": "length dimension order matrix encode",
    "Limits": "() drift_for",
    "Mean": "of value interval",
    "MultilayerChannelCode": "() length message_bits encode decode",
    "MultilayerCode": "() length message_bits message decode",
    "Parity": "random reed_solomon checks",
    "ProtectedCode": "() length message_bits trellis encode ranks",
    "Rate": "() of value interval",
    "Reads": "of bases lengths letters __len__ __getitem__",
    "Recovered": "words ok equal",
    "ReedSolomon": "() permuted length dimension points encode correct",
    "RunLengthCode": "() words find",
    "Scheme": "() inner outer rate encode decode",
    "Search": "()",
    "SectionCode": "length alphabet symbols values message_bits offset trellis encode invert",
    "SegmentedCode": "() length message_bits sizes trellis encode extract words correct",
    "SegmentedEdits": "() transmit",
    "Settings": "",
    "Soft": "() extrinsic scores posteriors",
    "SystematicEncoder": "() message_bits encode extract",
    "Trellis": "() uncoded length next_state",
    "VTCode": "() largest length alphabet syndrome size encoder correct",
    "WordLists": "() words bounds complete sizes first only holds __len__ __getitem__",
}
"""The public members of each class, where () is its constructor."""
PLUGIN_MEMBERS = {
    "Attempt": "effort decoder soft",
    "Channel": "transmit",
    "ConsensusCodec": "length payload_bytes encode locate decode strand_count",
    "Constraints": "max_run gc_min gc_max",
    "Decoded": "() messages evidence llrs",
    "InnerCode": "() shape check_bits efforts gives_llrs decoders capacity encode decode",
    "OuterCode": "() shape takes_llrs encode decode needed",
    "PoolShape": "() data_strands total_strands payload_bytes",
    "StrandShape": "length message_bits constraints seed",
    "Strands": "indices payloads evidence llrs index_evidence take best_per_index __len__",
    "Study": "run",
    "TraceDecoder": "reconstruct",
}
"""Likewise, for the classes of `dnacodec.plugins`."""


def resolve(path):
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def exported():
    return [f"{package}.{name}" for package in PACKAGES for name in import_module(package).__all__]
