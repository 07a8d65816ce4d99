from rnapipe.cli import main

main(prog_name="rnapipe")
