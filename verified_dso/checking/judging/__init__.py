"""Each reply, compared with the steps that the paper allows."""
