package main

func countMin() {}
