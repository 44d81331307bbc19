"""The report: its verdict, tables, figures and sections, and the page that holds them."""
