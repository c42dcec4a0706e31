name: Publish the book

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read
  pages: read

concurrency:
  group: pages

env:
  BOOK_REPOSITORY_URL: ${{ github.server_url }}/${{ github.repository }}
  BOOK_REPOSITORY_BRANCH: ${{ github.ref_name }}

jobs:
  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 70
    steps:
      - uses: actions/checkout@v6
      # These two fail at once, before any of the long steps.
      - name: Check that Pages is enabled
        id: pages
        uses: actions/configure-pages@v6
      - name: Check that Pages is deployed by this workflow, and not from a branch
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          source=$(gh api "repos/$GITHUB_REPOSITORY/pages" --jq .build_type)
          if [ "$source" != workflow ]; then
            echo "::error::In Settings > Pages, set the source to GitHub Actions."
            exit 1
          fi
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements/*.txt
      - run: make test
      - name: Build the site
        env:
          BOOK_URL: ${{ steps.pages.outputs.base_url }}
        run: |
          make book
          cp -r _build/html "$RUNNER_TEMP/site"
      # The runner already has Chrome, for this step and the PDF.
      - name: Redraw Figure 3 in a browser, with Python from the real CDN
        id: cdn
        continue-on-error: true
        timeout-minutes: 10
        env:
          TEST_PYODIDE: cdn
        run: make test-site ARGS="-k test_redraw_figure_3"
      - if: steps.cdn.outcome != 'success'
        run: echo "::warning::Figure 3 could not be redrawn in a browser. Try it on the site."
      - name: Add the PDF
        id: pdf
        continue-on-error: true
        timeout-minutes: 25
        env:
          BOOK_URL: ${{ steps.pages.outputs.base_url }}
        run: |
          sudo apt-get update
          xargs -a scripts/tex-packages.txt sudo apt-get install -y --no-install-recommends
          make pdf
          cp -r _build/html/. "$RUNNER_TEMP/site"
      - if: steps.pdf.outcome != 'success'
        run: echo "::warning::The PDF could not be made. The site is published without it."
      - uses: actions/upload-pages-artifact@v5
        with:
          path: ${{ runner.temp }}/site

  deploy:
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
