"""What people read: tables, messages, the progress bar and plots."""
