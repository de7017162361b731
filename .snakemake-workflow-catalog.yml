usage:
  mandatory-flags:
    desc: >-
      The workflow imports the dnacodec library, so install it beside Snakemake first, with `pip install .`
      in a clone. With --keep-going, a job that fails does not stop the other samples.
    flags: --keep-going
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
    report: true
  report: true
