"""DNA-RS, by Reinhard Heckel: a Reed-Solomon code within each strand, and another across strands."""
