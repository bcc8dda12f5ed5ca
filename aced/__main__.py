from aced.cli import main

main()
