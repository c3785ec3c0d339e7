"""What people read: the report, the worksheet and exports. They read a publication and nothing else."""
