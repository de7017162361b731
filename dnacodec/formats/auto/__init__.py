"""`--codec auto`: whichever published formats the reads show, with the parameters that fit them best."""
