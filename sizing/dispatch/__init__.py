"""The best dispatch of given sizes, found exactly: by a special method where one applies, else by LP."""
