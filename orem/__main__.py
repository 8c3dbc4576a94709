from orem.cli import main

raise SystemExit(main())
