from distcover.cli import main

main()
