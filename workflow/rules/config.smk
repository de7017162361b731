from contextlib import contextmanager

from snakemake.exceptions import WorkflowError

from dnacodec.cli.display import showing_progress
from dnacodec.core.errors import DnacodecError, InputError
from dnacodec.core.plugin_table import blame, export_files
from dnacodec.experiments import run_output
from dnacodec.experiments.config import load_config
from dnacodec.experiments.config_copies import original_config, readable_config
from dnacodec.experiments.experiment import Experiment


@contextmanager
def refusing():
    """Show the library's warnings, and its errors with no traceback."""
    try:
        with showing_progress():
            yield
    except Exception as error:
        if line := str(error) if isinstance(error, DnacodecError) else blame(error):
            run_output.refuse(line)
            raise WorkflowError(line) from None
        raise


with refusing():
    USUAL_CONFIG = readable_config("config/config.yaml")


configfile: USUAL_CONFIG


with refusing():
    # Jobs read the user's files and each other's receipts in place.
    if provider := workflow.storage_settings.default_storage_provider:
        raise InputError(
            f"the storage provider '{provider}' is not supported, since dnacodec's jobs work on one shared file "
            "system; remove default-storage-provider and shared-fs-usage from the command line or the profile"
        )

# As a module, the workflow may have been given a prefix.
RESULTS_FOLDER = workflow.modifier.path_modifier.replace_prefix("results/").rstrip("/")
CONFIG_FILE = original_config((workflow.overwrite_configfiles or ["config/config.yaml"])[-1])

with refusing():
    EXPERIMENT = Experiment(config, CONFIG_FILE, RESULTS_FOLDER)
    export_files()  # A job on a cluster reads this file again, so its commands get the plug-ins too.
    if workflow.is_main_process:
        for path in filter(os.path.exists, workflow.configfiles):
            load_config(original_config(path))  # Snakemake's reader passes over a repeated key.
        EXPERIMENT.check()
