"""The report on a results folder: its verdict, cautions, tables and figures, and the HTML page that shows them."""
