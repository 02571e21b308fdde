- id: ora-kg-validate
  name: ora-kg validate
  description: Check risk assessment workbooks and graphs.
  entry: ora-kg validate
  language: python
  files: \.(xlsx|xlsm|xls|ods)$
  require_serial: true
