"""Tell the samples of a run apart: by the names of files, by marks in reads' headers, and by inline barcodes."""
