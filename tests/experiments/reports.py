import json
from pathlib import Path


def write_report(sample, **pools):
    """As much of a report as verdicts need. Each pool gave the listed files, or failed if there are none."""
    listed = [
        {
            "name": name,
            "recovered": bool(files),
            "trace": False,
            "limit": None if files else "depth",
            "message": "" if files else "sequence deeper",
            "note": None,
            "recovered_strands": 12 if files else 0,
            "needed_strands": 10,
            "files": [{"name": file, "whole": True} for file in files],
        }
        for name, files in pools.items()
    ]
    good = all(pools.values())
    report = {
        "recovered": good,
        "limit": None if good else "depth",
        "message": "of the sample",
        "pools": listed,
    }
    (path := Path(sample, "report.json")).parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(report | {"reads": {"total": 99}}))
    return path
