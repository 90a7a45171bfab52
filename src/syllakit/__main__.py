from syllakit.cli.main import main

raise SystemExit(main())
