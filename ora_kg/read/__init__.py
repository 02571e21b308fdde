"""From files to tables: sheets, their headers, and the meaning of their cells."""
