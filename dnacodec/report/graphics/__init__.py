"""Charts as SVG and PDF. A plate of samples needs a thousand, which matplotlib's axes would take minutes to lay out."""
