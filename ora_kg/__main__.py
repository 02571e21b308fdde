from ora_kg.cli import main

main(prog_name="ora-kg")
