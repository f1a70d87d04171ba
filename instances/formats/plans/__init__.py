"""Files of lightpaths: result files, tables and workbooks."""
