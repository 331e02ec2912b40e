from crosscheck.command import main

main()
