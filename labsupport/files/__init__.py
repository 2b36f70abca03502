"""Reading and writing the files that users bring: tables, laws, designs and reports."""
