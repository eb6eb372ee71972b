"""The Open-PSA Model Exchange Format, for fault trees and event trees."""
