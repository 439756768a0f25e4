"""The subcommands. Each module imports what is slow to load only inside its commands."""
