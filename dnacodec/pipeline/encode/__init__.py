"""Files to oligos. Each rule of the workflow has the module of its name; `run` does them all."""
