from sortcert.cli import main

main()
