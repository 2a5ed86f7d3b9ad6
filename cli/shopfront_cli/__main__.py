from shopfront_cli.main import main

main()
