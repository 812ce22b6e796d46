from warraq.cli.main import main

main()
